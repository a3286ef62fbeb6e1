"""`make bench`: each figure beside its floor, which is the least that any program could take here."""
