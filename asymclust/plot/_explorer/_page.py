from asymclust._explorer import Explorer as Explorer
