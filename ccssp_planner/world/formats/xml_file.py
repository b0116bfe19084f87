"""Parses XML, and refuses entities, which can blow a small file up without bound."""

from xml.etree import ElementTree

from ccssp_planner.errors import InputError


def parse_xml(text: str) -> ElementTree.Element:
    if "<!ENTITY" in text:
        raise InputError("XML entities are not supported")
    try:
        return ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"not valid XML: {error}") from None
