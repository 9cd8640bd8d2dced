"""Pages for setting up a study: sites, protocol, questionnaires, wording, staff and API tokens."""
