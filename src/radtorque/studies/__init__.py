"""The paper, the survey, and the planning of any study."""
