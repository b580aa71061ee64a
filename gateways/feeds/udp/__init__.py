"""A feed as production handlers take it: datagrams, with gap request and spin servers."""
