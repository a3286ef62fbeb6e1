"""The Arduino sketch, and the host's side of its protocol."""

from pathlib import Path

SKETCH = Path(__file__).with_name("linieblok")


def write_sketch(directory: Path) -> Path:
    """Copy the sketch into `directory`/linieblok, as the Arduino IDE wants it, and return its .ino file.

    Raises FileExistsError, having written nothing, if a file there differs from the shipped one.
    """
    folder = directory / SKETCH.name
    files = {folder / source.name: source.read_bytes() for source in sorted(SKETCH.iterdir())}
    for path, content in files.items():
        if path.exists() and path.read_bytes() != content:
            raise FileExistsError(
                f"{path} differs from the shipped file; move it away, or choose another folder"
            )
    folder.mkdir(parents=True, exist_ok=True)
    for path, content in files.items():
        path.write_bytes(content)
    return folder / f"{SKETCH.name}.ino"
