"""What each report says. A module drafts one kind from the data, and `drafting` adds the secretariat's words."""
