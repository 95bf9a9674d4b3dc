"""This package reads APRS reports and puts them into words."""
