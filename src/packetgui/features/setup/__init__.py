"""This feature holds the settings dialogs, the doctor, profiles and backups."""
