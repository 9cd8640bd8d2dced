"""Guards that a release's programs keep working and that its stored data keeps opening."""
