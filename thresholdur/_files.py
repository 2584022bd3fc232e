"""Writing a file so that a failure leaves the old one whole."""

import os
import shutil
import tempfile
from pathlib import Path


def write_whole(path: str | os.PathLike[str], content: bytes) -> None:
    """Write a draft beside `path`, and then put it in that file's place."""
    target = Path(path).expanduser().resolve()  # a link stays a link
    target.parent.stat()  # so that an error names the missing folder, and not the draft
    if target.exists():
        target.open("ab").close()  # a rename would pass over a file's write protection
    with tempfile.TemporaryDirectory(prefix=f".{target.name[:50]}-", dir=target.parent) as folder:
        draft = Path(folder) / "draft"
        draft.write_bytes(content)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
