# Picks the interpreter that imports GNU Radio, unless Python_EXECUTABLE names one.
if(NOT Python_EXECUTABLE)
  string(REPLACE ":" ";" folders "$ENV{PATH}")
  foreach(folder IN LISTS folders ITEMS /usr/bin)
    execute_process(COMMAND "${folder}/python3" -c "import gnuradio.gr"
                    RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
    if(failed EQUAL 0)
      set(Python_EXECUTABLE "${folder}/python3" CACHE FILEPATH "The Python that GNU Radio uses")
      break()
    endif()
  endforeach()
endif()
if(NOT Python_EXECUTABLE)
  message(FATAL_ERROR "No python3 on PATH imports gnuradio. Install GNU Radio 3.10, "
                      "or pass -DPython_EXECUTABLE=/path/to/python3.")
endif()
