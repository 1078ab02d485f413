"""Bytes as text that is fit for run.json."""

import base64
import zlib


def packed(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data)).decode()


def unpacked(text: str, most_bytes: int) -> bytes:
    return zlib.decompressobj().decompress(base64.b64decode(text), most_bytes)
