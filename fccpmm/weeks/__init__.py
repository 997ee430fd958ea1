"""What happens to a case over time: closing periods, what really happened in them, and the next orders."""
