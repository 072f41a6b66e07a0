"""Files that the library cannot read as they are."""

import contextlib
import gzip
import os
import shutil
import zlib
from collections.abc import Iterator

from ._arguments import PathLike
from ._library import Error


def _is_gzip(path: PathLike) -> bool:
    """A pipe is not looked into, since that would take its first bytes."""
    try:
        if not os.path.isfile(path):
            return False
        with open(path, "rb") as file:
            return file.read(2) == b"\x1f\x8b"
    except (OSError, TypeError):
        return False


@contextlib.contextmanager
def unpacked(path: PathLike) -> Iterator[PathLike]:
    """The path itself, or for a gzip file that of its contents, in memory."""
    if not _is_gzip(path):
        yield path
        return
    with open(os.memfd_create("hpcsim"), "wb") as copy:
        try:
            with gzip.open(path) as packed:
                shutil.copyfileobj(packed, copy)
        except (EOFError, gzip.BadGzipFile, zlib.error) as error:
            raise Error(
                f"{os.fsdecode(path)}: the gzip file is damaged: {error}", "format"
            ) from None
        copy.flush()
        held = f"/proc/self/fd/{copy.fileno()}"
        try:
            yield held
        except Error as error:
            error.args = (str(error).replace(held, os.fsdecode(path)), *error.args[1:])
            raise
