"""Writing inputs that later runs reuse."""
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def whole_or_not_at_all(path: Path) -> Iterator[Path]:
    """Gives a file to write, which takes the name when it is complete."""
    partial = path.with_suffix(".partial")
    yield partial
    partial.rename(path)
