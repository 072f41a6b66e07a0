# It is installed as source, since each compiler has its own format of compiled modules.
install_headers('hpcsim.f90')
