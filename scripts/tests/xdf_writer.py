"""Writes XDF files after the format's specification, as pyxdf only reads them."""

import struct

import numpy as np


def integer(value):
    return struct.pack("<BI", 4, value)


def chunk(tag, content):
    return integer(len(content) + 2) + struct.pack("<H", tag) + content


def start():
    return b"XDF:" + chunk(1, b'<?xml version="1.0"?><info><version>1.0</version></info>')


def header(stream, name, rate=0, labels=None):
    """The header of a stream of EEG in microvolts if it has labels, and else of one of text markers."""
    kind, number = ("EEG", "float32") if labels else ("Markers", "string")
    channels = "".join(f"<channel><label>{c}</label><unit>microvolts</unit></channel>" for c in labels or [])
    xml = (
        f'<?xml version="1.0"?><info><name>{name}</name><type>{kind}</type>'
        f"<channel_count>{len(labels or [0])}</channel_count><nominal_srate>{rate}</nominal_srate>"
        f"<channel_format>{number}</channel_format><desc><channels>{channels}</channels></desc></info>"
    )
    return chunk(2, struct.pack("<I", stream) + xml.encode())


def samples(stream, stamps, x):
    """A chunk of EEG, which is shaped [channels, samples]."""
    rows = np.empty(len(stamps), [("flag", "u1"), ("stamp", "<f8"), ("values", "<f4", (len(x),))])
    rows["flag"], rows["stamp"], rows["values"] = 8, stamps, x.T
    return chunk(3, struct.pack("<I", stream) + integer(len(rows)) + rows.tobytes())


def marker(stream, stamp, text):
    sample = struct.pack("<Bd", 8, stamp) + integer(len(text.encode())) + text.encode()
    return chunk(3, struct.pack("<I", stream) + integer(1) + sample)


def offset(stream, time, ahead):
    return chunk(4, struct.pack("<Idd", stream, time, ahead))
