# The linear and mixed-integer methods load these libraries at run time.
APT_PACKAGES += coinor-libclp-dev coinor-libcbc-dev
