"""The frames that pass to and from the server. src/cli/server/frames.ts describes them."""

import json
import struct
from collections.abc import Sequence
from io import FileIO
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_PREFIX = struct.Struct("=QQ")


class Frame(NamedTuple):
    header: dict[str, Any]
    arrays: Sequence[NDArray[Any]]
    """Contiguous, and of float64 or int32."""


def _padding(size: int) -> bytes:
    return b" " * (-size % 8)


def encode(frame: Frame) -> bytes:
    listings = [("d" if array.dtype == np.float64 else "i", array.size) for array in frame.arrays]
    header = json.dumps([frame.header, listings], allow_nan=False).encode()
    header += _padding(len(header))
    body = [part for array in frame.arrays for part in (array.data.cast("B"), _padding(array.nbytes)) if len(part)]
    return b"".join([_PREFIX.pack(len(header), sum(map(len, body))), header, *body])


def write(pipe: FileIO, data: bytes) -> None:
    rest = memoryview(data)
    while rest:
        rest = rest[pipe.write(rest) :]


def _read_exactly(pipe: FileIO, size: int) -> bytearray:
    data = bytearray(size)
    rest = memoryview(data)
    while rest:
        count = pipe.readinto(rest)
        if not count:
            raise EOFError
        rest = rest[count:]
    return data


def read(pipe: FileIO) -> Frame:
    at, body_size = _PREFIX.unpack(_read_exactly(pipe, _PREFIX.size))
    data = _read_exactly(pipe, at + body_size)
    header, listings = json.loads(data[:at])
    arrays = []
    for letter, length in listings:
        arrays.append(np.frombuffer(data, letter, length, at))
        at += arrays[-1].nbytes + len(_padding(arrays[-1].nbytes))
    return Frame(header, arrays)
