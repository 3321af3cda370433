"""ORCHID: routes and slots that gather a grid in few cycles."""
