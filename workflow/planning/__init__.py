"""What the workflow decides before any job starts. None of this is a public interface."""
