"""Steps as text. Contacts, the panel, the link, the journal and the tests all speak in them."""
