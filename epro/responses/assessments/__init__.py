"""Which forms are due and when: planning, opening and closing them, and counting those missed."""
