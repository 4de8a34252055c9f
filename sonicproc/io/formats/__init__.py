"""A module a file format. Each says what a file holds; what that means is decided in one place above."""
