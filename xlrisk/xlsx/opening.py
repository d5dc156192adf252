"""What Excel needs to open a file that openpyxl wrote as it was saved."""

from lxml import etree

from xlrisk.xlsx.charts import add_chart_caches
from xlrisk.xlsx.package import MAIN, Package
from xlrisk.xlsx.reader import workbook_part

_FEATURES_SPACE = "http://schemas.microsoft.com/office/spreadsheetml/2018/calcfeatures"
_FEATURES_EXTENSION = "{B58B0392-4F1F-4190-BB64-5DF3571DCE5F}"
_FEATURES = ("RD", "Single", "FV", "CNMTM", "LET_WF", "LAMBDA_WF", "ARRAYTEXT_WF")
_FONT_ORDER = "b i strike condense extend outline shadow u vertAlign sz color name family charset scheme"


def prepare_for_excel(package: Package) -> None:
    workbook = workbook_part(package)
    _list_features(package, workbook)
    add_chart_caches(package)
    order = [MAIN + tag for tag in _FONT_ORDER.split()]
    for part in package.related(workbook, "styles"):
        for font in package.xml(part).iter(f"{MAIN}font"):
            font[:] = sorted(font, key=lambda child: order.index(child.tag))
        package.mark_edited(part)


def _list_features(package: Package, workbook: str) -> None:
    """Excel recalculates a file that was saved by an engine with fewer features than its own."""
    extensions = etree.SubElement(package.xml(workbook), f"{MAIN}extLst")
    extension = etree.SubElement(extensions, f"{MAIN}ext", uri=_FEATURES_EXTENSION, nsmap={"xcalcf": _FEATURES_SPACE})
    features = etree.SubElement(extension, f"{{{_FEATURES_SPACE}}}calcFeatures")
    for name in _FEATURES:
        etree.SubElement(features, f"{{{_FEATURES_SPACE}}}feature", name=f"microsoft.com:{name}")
    package.mark_edited(workbook)
