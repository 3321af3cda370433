"""Text, tables, JSON and XML as people save them; safe writing; limits; `InputError`. Nothing here is public."""
