// Adaptive interpolation with an error indicator
// Zhang, Zhao and Levesley, "Adaptive radial basis function interpolation using an error indicator", 2017. Each
// function is sampled on [-1, 1] in its dimension, and a wrapper counts the evaluations. The library's tolerance is
// four times the paper's threshold. The 3-D row's limits are from an independent run of the method.
#load "../build.fsx"
#load "../rbfgen.fsx"

open RbfGen

let bump (width: float) (x: float) (y: float) (p: Point) : float = exp (-width * (pown (p.X - x) 2 + pown (p.Y - y) 2))
let runge (p: Point) : float = 1.0 / (1.0 + 25.0 * p.X * p.X)

/// The name, the dimension, the function, the threshold, and the published evaluations and largest error.
let cases: (string * int * (Point -> float) * float * float * float) list =
    [ "Runge", 1, runge, 2e-5, 85.0, 1.4e-5
      "tanh", 1, (fun p -> tanh (60.0 * p.X - 0.1)), 2e-5, 141.0, 1.1e-5
      "kink", 1, (fun p -> abs (p.X - 0.04)), 2e-5, 121.0, 3.8e-5
      "cone", 2, (fun p -> sqrt (p.X * p.X + p.Y * p.Y) + 0.2), 5e-4, 406.0, 3.1e-3

      if Paper.full then
          "Runge", 1, runge, 2e-8, 710.0, 1.8e-8

          "four bumps",
          2,
          (fun p -> bump 0.1 0.0 0.0 p + bump 5.0 0.5 0.5 p + bump 15.0 -0.2 -0.4 p + bump 9.0 -0.8 0.8 p),
          5e-4,
          1319.0,
          7.2e-4

          "cliffs", 2, (fun p -> 0.6 - 0.4 * tanh (20.0 * p.X * p.Y)), 5e-4, 2176.0, 5.4e-4
          "peak", 2, (fun p -> bump 60.0 0.35 0.25 p + 0.2), 5e-4, 1078.0, 2.6e-4

          "ball",
          3,
          (fun p -> bump (81.0 / 16.0) 0.5 0.5 p * exp (-81.0 / 16.0 * pown (p.Z - 0.5) 2) / 3.0),
          1e-3,
          1520.0,
          6.4e-4 ]

let runs =
    [ for name, dimension, f, threshold, count, error in cases do
          let calls = ref 0

          let counted (p: Point) =
              calls.Value <- calls.Value + 1
              f p

          let fit =
              AdaptiveSampler.Approximate(
                  counted,
                  Domain.Box(Array.create dimension -1.0, Array.create dimension 1.0),
                  4.0 * threshold
              )

          let probes =
              (Points.grid (List.replicate dimension (-1.0, 1.0, [ 5001; 101; 31 ][dimension - 1]))).Points

          let published (figure: float) = if dimension < 3 then Some figure else None

          (name, fit, f),
          [ Report.below $"{name}, {threshold:g}: evaluations" (published count) (1.15 * count) (float calls.Value)
            Report.below
                $"{name}, {threshold:g}: largest error"
                (published error)
                (1.5 * error)
                (Errors.largest (probes.Map f) (fit.Evaluate probes)) ] ]

if Paper.full then
    Paper.show
        "019-centres"
        [ for (name, fit, f), _ in runs do
              if fit.Dimension = 2 then Plot.scatter fit.Centres (fit.Centres.Map f) |> Plot.title name ]

Paper.conclude (List.collect snd runs)
