# What setup.py adds to the Python source: the module, with the library and its reading programs.
set_target_properties(isofront_python PROPERTIES INSTALL_RPATH $ORIGIN)
set_target_properties(isofront_python isofront ${ISOFRONT_READERS} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS isofront_python isofront LIBRARY DESTINATION .)
install(TARGETS ${ISOFRONT_READERS} DESTINATION isofront)
