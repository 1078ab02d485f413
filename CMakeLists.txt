cmake_minimum_required(VERSION 3.20...4.0)
project(trim_fast LANGUAGES CXX)

option(TRIM_OPENMP "Use OpenMP if the compiler has it" ON)
option(TRIM_WERROR "Treat warnings as errors" OFF)
option(TRIM_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(TRIM_PYTHON "Build the Python extension" OFF)
include(CMakeDependentOption)
cmake_dependent_option(TRIM_TESTS "With the extension, also build the benchmark and tests" OFF
                       TRIM_PYTHON ON)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release)
endif()

if(MSVC)
  add_compile_options(/W3 /fp:precise)
  add_compile_definitions(_CRT_SECURE_NO_WARNINGS)
else()
  # Fused multiply-adds would make results depend on the instruction set.
  add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -ffp-contract=off
                      -fno-math-errno)
  if(TRIM_WERROR)
    add_compile_options(-Werror)
  endif()
  if(TRIM_SANITIZE)
    add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all)
    add_link_options(-fsanitize=address,undefined)
  endif()
endif()

if(TRIM_PYTHON)
  find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 CONFIG REQUIRED)
  # The build requirement cmeel-eigen keeps Eigen in a prefix of its own on the Python path.
  execute_process(
    COMMAND "${Python_EXECUTABLE}" -c
            "import sys, pathlib; print(*(pathlib.Path(p, 'cmeel.prefix').as_posix() for p in sys.path), sep=';', end='')"
    OUTPUT_VARIABLE cmeel_prefixes COMMAND_ERROR_IS_FATAL ANY)
  list(PREPEND CMAKE_PREFIX_PATH ${cmeel_prefixes})
endif()
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(Threads REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS cpp/*/*.cpp)
list(FILTER sources EXCLUDE REGEX "cpp/(bindings/|kernels/avx)[^/]*$")
add_library(trim STATIC ${sources})
target_include_directories(trim PUBLIC cpp)
target_link_libraries(trim PRIVATE Eigen3::Eigen PUBLIC Threads::Threads)
target_compile_definitions(trim PRIVATE EIGEN_DONT_PARALLELIZE EIGEN_MPL2_ONLY)

include(CheckCXXSourceCompiles)
check_cxx_source_compiles(
  "#if !defined(__x86_64__) || !defined(__GNUC__)
   #error
   #endif
   int main() { return __builtin_cpu_supports(\"avx2\"); }" TRIM_X86_KERNELS)
if(TRIM_X86_KERNELS)
  target_sources(trim PRIVATE cpp/kernels/avx2.cpp cpp/kernels/avx512.cpp)
  target_compile_definitions(trim PRIVATE TRIM_X86_KERNELS)
  set_source_files_properties(cpp/kernels/avx2.cpp PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma")
  set_source_files_properties(cpp/kernels/avx512.cpp PROPERTIES COMPILE_OPTIONS
                                                                    "-mavx512f;-mavx512dq")
  if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # There GCC aligns the stack to 16 bytes only, but spills wider vectors as if it were aligned.
    set_property(SOURCE cpp/kernels/avx2.cpp cpp/kernels/avx512.cpp APPEND
                 PROPERTY COMPILE_OPTIONS "-Wa,-muse-unaligned-vector-move")
  endif()
endif()

if(TRIM_OPENMP)
  find_package(OpenMP COMPONENTS CXX)
endif()
if(TRIM_OPENMP AND OpenMP_CXX_FOUND)
  target_link_libraries(trim PRIVATE OpenMP::OpenMP_CXX)
  set(CMAKE_REQUIRED_LIBRARIES OpenMP::OpenMP_CXX)
  check_cxx_source_compiles(
    "#include <omp.h>
     int main() { return omp_pause_resource_all(omp_pause_soft); }" TRIM_HAS_OMP_PAUSE)
  if(TRIM_HAS_OMP_PAUSE)
    target_compile_definitions(trim PRIVATE TRIM_HAS_OMP_PAUSE)
  endif()
else()
  message(STATUS "Building without OpenMP: trim_fast will compute on one thread")
endif()

if(TRIM_PYTHON)
  file(GLOB bindings CONFIGURE_DEPENDS cpp/bindings/*.cpp)
  pybind11_add_module(_core NO_EXTRAS ${bindings})
  target_link_libraries(_core PRIVATE trim)
  install(TARGETS _core LIBRARY DESTINATION trim_fast)
endif()

if(TRIM_TESTS)
  add_executable(trim_bench bench/trim_bench.cpp)
  target_link_libraries(trim_bench PRIVATE trim)

  enable_testing()
  file(GLOB tests CONFIGURE_DEPENDS tests/cpp/test_*.cpp)
  foreach(test_source IN LISTS tests)
    get_filename_component(name ${test_source} NAME_WE)
    add_executable(${name} ${test_source})
    target_link_libraries(${name} PRIVATE trim)
    add_test(NAME ${name} COMMAND ${name})
  endforeach()
endif()
