"""Pages for following participants: the worklist, enrolment, visits, scores, alerts and messages."""
