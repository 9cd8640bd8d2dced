"""LOINC codes, by instrument. docs/reference/formats/fhir.md has LOINC's notice."""

SYSTEM = "http://loinc.org"

PANELS = {"kccq-23": "71941-9", "kccq-12": "86923-0", "mlhfq": "71939-3"}

SCORES = {
    ("kccq-23", "physical_limitation"): "72195-1",
    ("kccq-23", "symptom_stability"): "72194-4",
    ("kccq-23", "total_symptom"): "72191-0",
    ("kccq-23", "self_efficacy"): "72190-2",
    ("kccq-23", "quality_of_life"): "72189-4",
    ("kccq-23", "social_limitation"): "72196-9",
    ("kccq-23", "overall_summary"): "71940-1",
    ("kccq-12", "overall_summary"): "86924-8",
    ("mlhfq", "total"): "71938-5",
    ("mlhfq", "physical"): "85618-7",
    ("mlhfq", "emotional"): "85609-6",
    ("nyha-class", "class"): "88020-3",
}

# For a score that is a class and not an amount: the answer code of each value.
ANSWERS: dict[str, dict[float, str]] = {
    "88020-3": {1: "LA28404-4", 2: "LA28405-1", 3: "LA28406-9", 4: "LA28407-7"},
}
