from epro.studies.models import Role

ROUTES = {
    "grading": {Role.GRADER},
    "mend_grade": {Role.GRADER},
    "adjudication": {Role.ADJUDICATOR},
    "core_lab": {Role.MANAGER},
    "core_lab_graders": {Role.MANAGER},
    "core_lab_repeats": {Role.MANAGER},
}
