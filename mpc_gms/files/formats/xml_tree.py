"""XML as a tree, within limits and without entities."""

from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from mpc_gms.files.formats.table import refuse_past
from mpc_gms.model.base import InputError

MOST_ELEMENTS = 1_000_000
DEEPEST = 32


def read_xml(text: str, source: str) -> Element:
    """Tags lose their prefixes, and attributes are dropped."""
    refuse_past(MOST_ELEMENTS, text.count("<") - text.count("</"), "elements", source)
    refuse_past(MOST_ELEMENTS, text.count("="), "attributes", source)
    builder, parser, depth = TreeBuilder(), expat.ParserCreate(), 0

    def start(tag: str, _: object) -> None:
        nonlocal depth
        depth += 1
        refuse_past(DEEPEST, depth, "levels of nesting", source)
        builder.start(tag.rpartition(":")[2], {})

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    def refuse_doctype(*_: object) -> None:
        raise InputError(f"{source} has a DOCTYPE, whose entities are never expanded; remove it")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = builder.data, refuse_doctype
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(
            f"{source}, line {error.lineno}: the XML is broken or cut short "
            f"({expat.ErrorString(error.code)}); get the file again"
        ) from None
    return builder.close()
