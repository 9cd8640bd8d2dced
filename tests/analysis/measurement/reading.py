"""Finding one's way round a report."""


def parts(found, kind):
    return {part.key: part for section in found.sections for part in section.parts if part.part == kind}


def row_of(found, table, **cells):
    [match] = [each for each in parts(found, "table")[table].rows if cells.items() <= each.cells.items()]
    return match


def said(found):
    inside = [part for section in found.sections for part in section.parts if part.part == "remark"]
    return " ".join(each.text for each in [*found.remarks, *inside])
