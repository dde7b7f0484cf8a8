"""The intermediate methods, by searching for short cycles."""
