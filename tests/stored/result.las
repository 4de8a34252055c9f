~Version
VERS . 2.0 : CWLS Log ASCII Standard
WRAP . NO  : One line a depth
~Well
STRT .M 1000.1524 : First depth
STOP .M 1000.7620 : Last depth
STEP .M 0.1524    : Depth step, 0 if it varies
NULL .  -999.25   : Not measured
COMP .  None      : Company
WELL .  STORED    : Well
FLD  .            : Field
LOC  .            : Location
CTRY .            : Country
SRVC .            : Service company
DATE .            : Log date
UWI  .            : Unique well identifier
~Curve
DEPT .M              : Depth of the middle of the array
DTCO .us/m           : Compressional slowness
DTCO_COH .           : Compressional coherence
DTCO_TT .us          : Compressional arrival time at the array centre
DTCO_ATT .dB/m       : Compressional attenuation
DTCO_ERR .us/m       : Compressional slowness error, one sigma
DTCO_QC .            : Compressional quality bits, 0 is trusted
DTSM .us/m           : Shear slowness
DTSM_COH .           : Shear coherence
DTSM_TT .us          : Shear arrival time at the array centre
DTSM_ATT .dB/m       : Shear attenuation
DTSM_ERR .us/m       : Shear slowness error, one sigma
DTSM_QC .            : Shear quality bits, 0 is trusted
DTSM_SOURCE .        : Where DTSM comes from, 1 monopole, 2 dipole
DTSM_MONO .us/m      : Monopole shear slowness
DTSM_MONO_COH .      : Monopole shear coherence
DTSM_MONO_TT .us     : Monopole shear arrival time at the array centre
DTSM_MONO_ATT .dB/m  : Monopole shear attenuation
DTSM_MONO_ERR .us/m  : Monopole shear slowness error, one sigma
DTSM_MONO_QC .       : Monopole shear quality bits, 0 is trusted
DTST .us/m           : Stoneley slowness
DTST_COH .           : Stoneley coherence
DTST_TT .us          : Stoneley arrival time at the array centre
DTST_ATT .dB/m       : Stoneley attenuation
DTST_ERR .us/m       : Stoneley slowness error, one sigma
DTST_QC .            : Stoneley quality bits, 0 is trusted
VPVS .               : Vp over Vs, from DTSM and DTCO
PR   .               : Dynamic Poisson's ratio
BADRX .              : Bad receivers as bits, 1 is the nearest
VOLUME .v/v          : Sets the speeds
~Parameter
PROGRAM .                      sonicproc                : Program that made this log
VERSION .                      0.1.0                    : Version of the program
INPUT .                        standard input           : Waveform file
INPUT_TOP .                    1000.1m                  : Shallowest depth to process.
INPUT_DEPTH_REFERENCE .        array                    : Point of the tool whose depth the file records; the centre of the array, the first receiver, midway between source and array centre, or the source.
INPUT_SOURCE_ABOVE .           false                    : The source is above the receivers.
OUTPUT_KEEP .                  VOLUME                   : Ordinary logs to carry to the output, as in GR,CALI.
OUTPUT_SLOWNESS_UNIT .         us/m                     : Unit of every slowness written.
OUTPUT_FORMAT .                las                      : Format of the result [by its extension, or else las].
MONOPOLE_SOURCE .              monopole                 : Source (attribute source of /monopole)
MONOPOLE_SAMPLE_INTERVAL .     10us                     : Sample interval (attribute sample_interval_us of /monopole)
MONOPOLE_START_TIME .          0us                      : Start time (attribute start_time_us of /monopole)
MONOPOLE_OFFSETS .             2.7432m,2.8956m,3.048m,3.2004m : Offsets (attribute offsets_m of /monopole)
STC_MUD_SLOWNESS .             200us/ft                 : Slowness of the mud [the DTMUD curve].
STC_SEMBLANCE .                windowed                 : Plain, on the analytic signal, or with each data window cut to low rank.
STC_WINDOW_RANK .              1                        : Rank that `svd` semblance keeps.
STC_DIP_FILTER .               false                    : Leave out the frequencies at which a slowness is aliased.
STC_PANEL_FILTER .             none                     : Cut each panel to low rank.
STC_PANEL_RANK .               5                        : Components that the panel filter keeps.
STC_BY_COMPONENT .             false                    : Track each wave on its own component of the filtered panel.
BANDPASS_ZERO_PHASE_MONOPOLE . false                    : Filter both ways. This can smear a strong wave over the P wave.
BANDPASS_BAND_MONOPOLE .       707Hz to 17000Hz         : Chosen from the data
STC_MONOPOLE_FIRING .          monopole                 : Firing searched
STC_MONOPOLE_FREQUENCY .       9241Hz                   : Dominant frequency found
STC_MONOPOLE_BAND .            above 3700Hz             : Filter applied after conditioning
STC_MONOPOLE_WINDOW .          240us                    : Semblance window
STC_MONOPOLE_GRID .            36us/ft to 230us/ft in 27 : Slownesses searched
STC_STONELEY_FIRING .          monopole                 : Firing searched
STC_STONELEY_FREQUENCY .       2232Hz                   : Dominant frequency found
STC_STONELEY_BAND .            1560Hz to 3120Hz         : Filter applied after conditioning
STC_STONELEY_WINDOW .          880us                    : Semblance window
STC_STONELEY_GRID .            175us/ft to 750us/ft in 25 : Slownesses searched
STC_CONDITIONING_MONOPOLE .    despike,dc,bandpass,mend : Conditioning applied
~Other
CHAIN| version: 1
CHAIN| input:
CHAIN|   top: 1000.1m
CHAIN|   depth_reference: array
CHAIN|   source_above: false
CHAIN| output:
CHAIN|   keep:
CHAIN|   - VOLUME
CHAIN|   slowness_unit: us/m
CHAIN|   format: las
CHAIN| steps:
CHAIN| - standard:
CHAIN|     bandpass:
CHAIN|       zero_phase: false
CHAIN| - stc:
CHAIN|     mud_slowness: 200us/ft
CHAIN|     semblance: windowed
CHAIN|     window_rank: 1
CHAIN|     dip_filter: false
CHAIN|     panel_filter: none
CHAIN|     panel_rank: 5
CHAIN|     by_component: false
~ASCII
  1000.1524  304.546   0.999   950.0   -2.67   1.671       0  518.455   1.000  1610.0   -2.90   2.731       0       1  518.455   1.000  1610.0   -2.90   2.731       0  713.931   0.993  1840.0   -0.35   9.877       0  1.7024  0.2366       0  0.2000
  1000.3048  293.699   1.000   940.0   -2.97   1.570       0  498.797   0.999  1550.0   -2.85   2.692       0       1  498.797   0.999  1550.0   -2.85   2.692       0  711.575   0.993  1840.0   -0.61   9.927       0  1.6983  0.2347       0  0.3000
  1000.4572  246.662   1.000   810.0   -3.33   1.275       0  419.866   0.999  1330.0   -2.93   3.087       0       1  419.866   0.999  1330.0   -2.93   3.087       0  711.722   0.993  1840.0   -0.44   9.877       0  1.7022  0.2365       0  0.7000
  1000.6096  236.072   0.999   770.0   -3.16   1.376       0  400.389   0.999  1270.0   -2.94   3.363       0       1  400.389   0.999  1270.0   -2.94   3.363       0  711.605   0.993  1840.0   -0.38   9.889       0  1.6960  0.2336       0  0.8000
  1000.7620  225.202   0.999   700.0   -2.92   1.365       0  380.736   1.000  1220.0   -2.97   3.731       0       1  380.736   1.000  1220.0   -2.97   3.731       0  711.563   0.993  1840.0   -0.41   9.877       0  1.6906  0.2309       0  0.9000
