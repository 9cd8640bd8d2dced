"""Reading a study, as it stood at a data cut, into the coded records that feed every format."""
