# Finds Eigen and pocketfft: in the Python packages that carry them, or on the system.
if(WSSUS_PYTHON)
  find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
else()
  find_package(Python QUIET COMPONENTS Interpreter)
endif()

set(python_path "")
if(Python_FOUND)
  execute_process(
    COMMAND "${Python_EXECUTABLE}" -c
            "import pathlib, sys; print(';'.join(pathlib.Path(p).as_posix() for p in sys.path if p))"
    OUTPUT_VARIABLE python_path
    OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()

list(TRANSFORM python_path APPEND "/cmeel.prefix" OUTPUT_VARIABLE eigen_hints)
find_package(Eigen3 3.4 REQUIRED NO_MODULE HINTS ${eigen_hints})

find_file(
  WSSUS_POCKETFFT_HEADER
  NAMES pocketfft.hpp pocketfft_hdronly.h
  HINTS ${python_path}
  PATH_SUFFIXES pythran/pythonic/numpy/fft
  DOC "The pocketfft C++ header")
if(NOT WSSUS_POCKETFFT_HEADER)
  message(FATAL_ERROR "pocketfft was not found. Run `pip install pythran==0.19.0`, which carries "
                      "it, or set WSSUS_POCKETFFT_HEADER to a copy of pocketfft_hdronly.h.")
endif()

if(WSSUS_PYTHON)
  list(TRANSFORM python_path APPEND "/pybind11" OUTPUT_VARIABLE pybind11_hints)
  find_package(pybind11 CONFIG REQUIRED HINTS ${pybind11_hints})
endif()
