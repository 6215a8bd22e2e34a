cmake_minimum_required(VERSION 3.18...4.0)
project(tourwright LANGUAGES CXX)

option(TOURWRIGHT_WERROR "Treat compiler warnings as errors" OFF)
option(TOURWRIGHT_KEEP_SYMBOLS "Keep symbols, for profilers" OFF)
set(TOURWRIGHT_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)

find_package(Python 3.11 COMPONENTS Interpreter Development.Module REQUIRED)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

if(TOURWRIGHT_SANITIZE)
  add_compile_options(-fsanitize=${TOURWRIGHT_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer -O1 -g1 -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${TOURWRIGHT_SANITIZE})
  set(TOURWRIGHT_KEEP_SYMBOLS ON)
endif()

file(GLOB_RECURSE engine_sources CONFIGURE_DEPENDS routing/cpp/*.cpp)
list(FILTER engine_sources EXCLUDE REGEX "/routing/cpp/bindings/")
file(GLOB binding_sources CONFIGURE_DEPENDS routing/cpp/bindings/*.cpp)

# The engines are a library apart, so that they are compiled for speed and the bindings for size.
add_library(engines STATIC ${engine_sources})
set_target_properties(engines PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
target_include_directories(engines PUBLIC routing/cpp)
target_link_libraries(engines PUBLIC Threads::Threads)

# Most of the compiler's time goes on the standard library, so each folder is compiled as one unit.
# The tour search's files stay apart: they are the longest jobs, and their inlining is tuned.
set_target_properties(engines PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
foreach(source IN LISTS engine_sources)
  string(REGEX REPLACE ".*/([^/]+)/[^/]+$" "\\1" folder "${source}")
  if(NOT folder MATCHES "^(lin_kernighan|edge_assembly)$")
    set_source_files_properties("${source}" PROPERTIES UNITY_GROUP "${folder}")
  endif()
endforeach()

if(MSVC)
  target_compile_options(engines PUBLIC /W3 $<$<BOOL:${TOURWRIGHT_WERROR}>:/WX>)
else()
  # Fused multiply-adds would round distances differently from one processor to the next.
  target_compile_options(engines PUBLIC -Wall -Wextra -fno-math-errno -ffp-contract=off
                                        $<$<BOOL:${TOURWRIGHT_WERROR}>:-Werror>)
endif()

# The fleet search is one large unit, in which GCC would stop inlining before it reached the hot loops.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  set_source_files_properties(routing/cpp/fleet/search/search.cpp
                              PROPERTIES COMPILE_OPTIONS --param=inline-unit-growth=300)
endif()

if(TOURWRIGHT_KEEP_SYMBOLS)
  set(strip_option NOSTRIP)
endif()
nanobind_add_module(_core NB_SUPPRESS_WARNINGS ${strip_option} ${binding_sources})
target_link_libraries(_core PRIVATE engines)
install(TARGETS _core LIBRARY DESTINATION routing)
install(DIRECTORY configs/profiles DESTINATION adapters/travel/maps)
