"""Everything public (Art. 13(9), 19(11) and 20). `public` alone decides what may be seen without a login."""
