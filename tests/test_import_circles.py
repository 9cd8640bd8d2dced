from graphlib import CycleError, TopologicalSorter

import grimp


def circle_in(graph):
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def test_no_modules_import_each_other_in_a_circle():
    """grimp also counts imports inside functions and under TYPE_CHECKING."""
    assert circle_in(grimp.build_graph("config", "epro", cache_dir=None)) == []
