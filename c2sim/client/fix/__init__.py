"""The client's end of FIX 4.2, on simplefix. It needs no other part of c2sim."""
