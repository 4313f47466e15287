"""What is published of a cleared session: plain functions of a session and its solution, computed when asked for."""
