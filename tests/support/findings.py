"""Findings that hold everything awkward: each kind of plot, many groups, other scripts and markup."""

from epro.analysis.findings import Column, Findings, Plot, Remark, Row, Section, Table, Trace
from epro.jobs.kinds.analyses import analysis_kind

MARKUP = "<script>alert(1)</script> & {{ x }}"
NAMES = ["مستشفى القاهرة الجامعي", "Городская больница № 1", MARKUP, "A very long name of a hospital " * 6]


def plot(kind, traces, **more):
    words = {
        "title": f"Some {kind}",
        "description": f"What the {kind} show.",
        "x_label": "Along",
        "y_label": "Up",
    }
    return Plot(**{"key": kind, "kind": kind, "traces": traces, **words, **more})


def trace(label, x, y, n=30, **more):
    return Trace(label=label, n=n, x=x, y=y, **more)


def plots():
    visits, tens = ["Baseline", "Week 4", "Week 8", "Week 12"], [10.0 * each for each in range(11)]
    labels = [*NAMES, *(f"Site {number}" for number in range(5, 21))]
    rising = [(step + 1) / 11 for step in range(11)]
    return [
        plot("bars", [trace(f"Arm {n}", visits, [n, 2 * n, None, -n]) for n in (1, 2, 3)]),
        plot("histogram", [trace("All", tens, [1, 3, 7, 12, 20, 14, 9, 5, 2, 0, 1])], x_marks={"Mean": 44}),
        plot(
            "points",
            [
                trace(arm, NAMES, [0.2, 0.5, 0.7, 0.9], low=[0, 0.4, None, 0.8], high=[0.3, 0.6, None, 1])
                for arm in "AB"
            ],
            y_marks={"Flag under 0.4": 0.4},
        ),
        plot(
            "lines",
            [trace(label, visits, [0, -n, None if n == 2 else n, 2 * n]) for n, label in enumerate(labels)],
        ),
        plot(
            "steps",
            [
                *(trace(f"Level {n}", [x + 9 * n - 60 for x in tens], rising) for n in range(6)),
                trace("Nobody", [], [], 0),
            ],
            x_marks={"Better": -5, "Worse": 5},
            y_range=(0, 1),
        ),
        plot(
            "scatter",
            [trace("Pairs", [float(n % 97) for n in range(400)], [n % 97 + n % 23 for n in range(400)])],
        ),
        plot("bars", [trace("Nobody", [], [], 0)], key="../Empty"),
    ]


def table(key="items", rows=1):
    columns = [
        Column(key="item", label="Item", kind="text"),
        Column(key="n", label="n", kind="count"),
        Column(key="missing", label="Missing", kind="share"),
        Column(key="r", label="Corrected item-scale correlation"),
        Column(key="p", label="p", kind="p"),
    ]
    three = [
        Row(cells={"item": "=1+1", "n": 1234, "missing": 0.0625, "r": -1 / 3, "p": 0.0004}, flag="Under 0.4"),
        Row(cells={"item": MARKUP, "n": 2, "missing": 0}, statement="Too few cases."),
        Row(cells={"item": NAMES[0], "n": 40, "missing": 1, "r": 0.5}, statement="No test was made."),
    ]
    return Table(key=key, title="Each item", columns=columns, rows=three * rows, note="A note on the method.")


def awkward_findings():
    return Findings(
        title="Trial report",
        about={"Sites": MARKUP, "items": "21"},
        remarks=[Remark(text="It is descriptive."), Remark(text="One item is flagged.", warning=True)],
        sections=[Section(title="Items", parts=[table()]), Section(title="Plots", parts=plots())],
    )


KIND = analysis_kind("change", lambda *_: None, lambda *_: "A trial report", lambda *_: awkward_findings())
