"""Fixed layouts for the feed readers, written as "name:format" with `struct`'s format codes."""

import struct
from typing import Any, final

Fields = dict[str, Any]


@final
class Layout:
    def __init__(self, byte_order: str, fields: str) -> None:
        pairs = [field.split(":") for field in fields.split()]
        self._names = [name for name, _ in pairs]
        self._struct = struct.Struct(byte_order + "".join(code for _, code in pairs))
        self.length = self._struct.size

    def read(self, data: bytes, offset: int = 0) -> Fields:
        """Values as on the wire: integers unscaled, text with its padding."""
        if offset + self.length > len(data):
            raise ValueError(f"{len(data) - offset} bytes are too few for {self._names[-1]}")
        values = self._struct.unpack_from(data, offset)
        return {
            name: value.decode("latin-1") if isinstance(value, bytes) else value
            for name, value in zip(self._names, values, strict=True)
        }
