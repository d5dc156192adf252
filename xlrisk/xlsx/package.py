"""The zip of XML parts behind a workbook. Parts that nobody edits are saved byte for byte."""

import io
import posixpath
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeAlias
from urllib.parse import unquote

from lxml import etree

from xlrisk.archives import COMPOUND_FILE, refuse_encrypted, unpack
from xlrisk.errors import RiskError

Element: TypeAlias = Any

MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
RELATIONSHIP_TYPES = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
CONTENT_TYPES = "[Content_Types].xml"
_SAFELY: dict[str, Any] = {"resolve_entities": False, "no_network": True, "load_dtd": False}


class Relationship(NamedTuple):
    id: str
    kind: str
    part: str


class Package:
    """Read a part with `xml`, change the tree, report it with `mark_edited`, and save with `to_bytes`."""

    def __init__(self, data: bytes) -> None:
        self._parts = _unpack(data)
        self._spellings = {name.lower(): name for name in self._parts}
        self._trees: dict[str, Element] = {}
        self._edited: set[str] = set()

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._spellings

    @property
    def part_names(self) -> list[str]:
        return list(self._parts)

    def xml(self, part: str) -> Element:
        """The root of a part; the same tree on every call."""
        if (name := self._spelling(part)) not in self._trees:
            with _refusing_damage(name):
                root = etree.fromstring(self._parts[name], etree.XMLParser(**_SAFELY))
            _refuse_entities(name, root)
            self._trees[name] = root
        return self._trees[name]

    def elements(self, part: str, *tags: str) -> Iterator[Element]:
        """To be read once, each in its turn. The whole tree of a large sheet would take a kilobyte for each cell."""
        if (name := self._spelling(part)) in self._trees:
            yield from self._trees[name].iter(*tags)
            return
        with _refusing_damage(name):
            parser = etree.iterparse(io.BytesIO(self._parts[name]), tag=tags, **_SAFELY)
            for at, (_, element) in enumerate(parser):
                if not at:
                    _refuse_entities(name, element)
                yield element
                element.clear()
        _refuse_entities(name, parser.root)

    def replace(self, part: str, content: bytes) -> None:
        name = self._spelling(part)
        self._parts[name] = content
        self._trees.pop(name, None)
        self._edited.discard(name)

    def _spelling(self, part: str) -> str:
        if part not in self:
            raise RiskError(f"the workbook is damaged: its part {part} is missing")
        return self._spellings[part.lower()]

    def mark_edited(self, part: str) -> None:
        self._edited.add(self._spellings[part.lower()])

    def relationships(self, part: str) -> list[Relationship]:
        """The parts that one part points to; "" is the package itself. External targets are left out."""
        if _relationships_part(part) not in self:
            return []
        found = []
        for link in self.xml(_relationships_part(part)):
            if link.get("Target") and link.get("TargetMode") != "External":
                path = posixpath.normpath(posixpath.join("/", posixpath.dirname(part), link.get("Target")))
                target = path[1:] if path[1:] in self else unquote(path[1:])
                found.append(Relationship(link.get("Id"), link.get("Type", "").rpartition("/")[2], target))
        return found

    def related(self, part: str, kind: str) -> list[str]:
        return [link.part for link in self.relationships(part) if link.kind == kind]

    def add_part(self, part: str, root: Element, content_type: str, owner: str, kind: str) -> None:
        """Add an XML part, with its content type and the relationship from its owner."""
        self._parts[part], self._trees[part], self._spellings[part.lower()] = b"", root, part
        types, links = self.xml(CONTENT_TYPES), self.xml(_relationships_part(owner))
        _append(types, "Override", PartName=f"/{part}", ContentType=content_type)
        taken = {link.get("Id") for link in links}
        free = next(f"rId{number}" for number in range(1, len(taken) + 2) if f"rId{number}" not in taken)
        target = posixpath.relpath(f"/{part}", f"/{posixpath.dirname(owner)}")
        _append(links, "Relationship", Id=free, Type=f"{RELATIONSHIP_TYPES}/{kind}", Target=target)
        for edited in (part, CONTENT_TYPES, _relationships_part(owner)):
            self.mark_edited(edited)

    def content(self, part: str) -> bytes:
        """As it was read."""
        return self._parts.get(self._spellings.get(part.lower(), ""), b"")

    def outside_targets(self, part: str) -> list[str]:
        links = self.xml(_relationships_part(part)) if _relationships_part(part) in self else []
        return [link.get("Target", "") for link in links if link.get("TargetMode") == "External"]

    def remove_part(self, part: str, owner: str) -> None:
        """Remove a part with those that it points to, its content type and the relationship from its owner."""
        for link in self.relationships(part):
            self.remove_part(link.part, part)
        ids = {link.id for link in self.relationships(owner) if link.part == part}
        for listing, key, gone in ((_relationships_part(owner), "Id", ids), (CONTENT_TYPES, "PartName", {f"/{part}"})):
            root = self.xml(listing)
            root[:] = [entry for entry in root if entry.get(key) not in gone]
            self.mark_edited(listing)
        for name in (part, _relationships_part(part)):
            self._parts.pop(self._spellings.pop(name.lower(), ""), None)

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for name, content in self._parts.items():
                if name in self._edited:
                    tree = self._trees[name].getroottree()
                    content = etree.tostring(tree, xml_declaration=True, encoding="UTF-8", standalone=True)
                # A bare ZipInfo has a fixed date, so equal contents give equal files.
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
        return buffer.getvalue()


def _relationships_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _append(parent: Element, tag: str, **attributes: str) -> None:
    etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, tag), attributes)


def _unpack(data: bytes) -> dict[str, bytes]:
    refuse_encrypted(data)
    if data.startswith(COMPOUND_FILE):
        raise RiskError("this is an old .xls workbook or another Office file: save it as .xlsx or .xlsm")
    if not data.startswith(b"PK"):
        raise RiskError("this is not an .xlsx or .xlsm workbook" if data else "the file is empty")
    return unpack(data)


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except etree.XMLSyntaxError as error:
        raise RiskError(f"the workbook is damaged: its part {name} is not valid XML") from error


def _refuse_entities(name: str, element: Element) -> None:
    if element.getroottree().docinfo.doctype:
        raise RiskError(f"the workbook is not safe to read: its part {name} declares XML entities")
