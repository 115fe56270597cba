# R's side of fit_peers.py.
#
#     Rscript fit_peers.R                          the versions of R and of the peers it has
#     Rscript fit_peers.R PACKAGE FILE LENGTH AR   CPU seconds and H, a line for each series
#
# FILE holds the series end to end, as doubles. AR is the order of their autoregressive part.

peers <- list(
  forecast = function(x, p) forecast::arfima(x)$d + 0.5,
  fracdiff = function(x, p) fracdiff::fracdiff(x, nar = p)$d + 0.5,
  longmemo = function(x, p) {
    start <- list(H = 0.5, AR = numeric(p), MA = numeric())
    found <- longmemo::WhittleEst(x, model = "fARIMA", p = p, q = 0, start = start)
    found$coefficients["H", "Estimate"]
  },
  arfima = function(x, p) {
    modes <- arfima::arfima(x, order = c(p, 0, 0), quiet = TRUE)$modes
    modes[[which.max(sapply(modes, function(mode) mode$loglik))]]$dfrac + 0.5
  }
)

load_quietly <- function(name) suppressMessages(requireNamespace(name, quietly = TRUE))

clock <- function() sum(proc.time()[c("user.self", "sys.self")])

# The clock counts whole milliseconds, so a quick fit is repeated.
timed <- function(job) {
  start <- clock()
  runs <- 0
  repeat {
    hurst <- job()
    runs <- runs + 1
    spent <- clock() - start
    if (spent >= 0.05) return(c(spent / runs, hurst))
  }
}

arguments <- commandArgs(trailingOnly = TRUE)
if (length(arguments) == 0) {
  writeLines(paste("R", getRversion()))
  for (name in names(peers)) {
    if (load_quietly(name)) writeLines(paste(name, packageVersion(name)))
  }
} else {
  values <- readBin(arguments[2], "double", file.size(arguments[2]) / 8)
  series <- matrix(values, nrow = as.integer(arguments[3]))
  fit <- function(x) suppressWarnings(peers[[arguments[1]]](x, as.integer(arguments[4])))
  failed <- function(error) {
    message(arguments[1], ": ", conditionMessage(error))
    c(NaN, NaN)
  }
  # Results alone go to the standard output, whatever a package prints.
  sink(stderr())
  stopifnot(load_quietly(arguments[1]))
  try(fit(series[, 1]), silent = TRUE) # The first call is slower.
  results <- apply(series, 2, function(x) tryCatch(timed(function() fit(x)), error = failed))
  sink()
  write.table(t(results), na = "nan", row.names = FALSE, col.names = FALSE)
}
