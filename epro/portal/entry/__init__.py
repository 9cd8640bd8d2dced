"""Pages for entering answers: by tablet, interview, paper or imported sheet."""
