//! Each reader on small files made here.
