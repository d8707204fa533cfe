"""XML from a stranger: no entity is expanded, nothing is fetched, and its size is limited."""

import re
from xml.etree.ElementTree import Element

from ..limits import MAX_XML_BYTES, MAX_XML_TAGS
from ..problems import UnreadableError, library_parsing
from ..source import Source
from ..text.decoding import open_text

_ROOT = re.compile(
    rb"[\xef\xbb\xbf\xfe\xff]*+(?>\s|<\?.*?\?>|<!--.*?-->)*+<(?i:!DOCTYPE\s+)?(?:\w+:)?(\w+)",
    re.DOTALL,
)


def root_name(head: bytes) -> str:
    """The name of the outermost element, without its prefix; "" if this is not XML."""
    root = _ROOT.match(head.replace(b"\0", b""))  # UTF-16 is ASCII with zeros between
    return root[1].decode() if root else ""


def read_xml(source: Source) -> Element:
    """The declared encoding is often wrong, and matters only to names, which are not read."""
    if source.size_bytes > MAX_XML_BYTES:
        raise UnreadableError(
            f"is larger than the limit of {MAX_XML_BYTES >> 20} MiB for XML. Export it as EDF."
        )
    with open_text(source) as text:
        return parse_xml(text.read())


def parse_xml(text: str) -> Element:
    from defusedxml.ElementTree import fromstring

    if "<!ENTITY" in text:
        raise UnreadableError(
            "declares XML entities, which are not safe to expand. Export it without them."
        )
    if text.count("<") > MAX_XML_TAGS:
        raise UnreadableError(
            f"has more than the limit of {MAX_XML_TAGS:,} XML tags. Export it as EDF."
        )
    bare = text.strip("\0\ufeff \t\r\n")
    with library_parsing():
        return fromstring(bare)
