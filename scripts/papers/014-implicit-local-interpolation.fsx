// Implicit local interpolation
// Rubasinghe, Yao, Niu and Tsogtgerel, "Polyharmonic splines interpolation on scattered data in 2D and 3D with
// applications", 2023. Errors are rms, and the limits are 1.5 times those of an independent NumPy program. The cone's
// error is set by one target that lies 7e-4 from the tip, in the second subset.
#load "../build.fsx"
#load "../rbfgen.fsx"

open RbfGen

let square (x: float) : float = x * x

let franke (p: Point) : float =
    let x = 9.0 * p.X
    let y = 9.0 * p.Y

    0.75 * exp (-(square (x - 2.0) + square (y - 2.0)) / 4.0)
    + 0.75 * exp (-square(x + 1.0) / 49.0 - square (y + 1.0) / 10.0)
    + 0.5 * exp (-(square (x - 7.0) + square (y - 3.0)) / 4.0)
    - 0.2 * exp (-square(x - 4.0) - square (y - 7.0))

let fromMiddle (p: Point) : float = p.ToArray() |> Array.sumBy (fun x -> square (x - 0.5)) |> sqrt

let cone (p: Point) : float = 0.2 + 2.0 * fromMiddle p

let unitGrid (dimension: int) (side: int) : Grid = Points.grid (List.replicate dimension (0.0, 1.0, side))

/// The rms error and the condition number, from a grid of data to Halton targets.
let plane (f: Point -> float) (side: int) (count: int) (degree: int) (useData: bool) : float * float =
    let data = (unitGrid 2 side).Points
    let targets = Points.halton 2 count

    let struct (values, report) =
        ImplicitInterpolation.Evaluate(data, Points.map f data, targets, degree = degree, useData = useData)

    Errors.rms (Points.map f targets) values, report.ConditionEstimate

let ball () : float =
    let f (p: Point) = exp (-81.0 / 16.0 * square (fromMiddle p)) / 3.0

    let inside = Points.filter (fun p -> fromMiddle p <= 0.5)
    // A step of 0.049 puts about 4,400 grid points in the ball.
    let data = inside (Points.grid (List.replicate 3 (0.01, 0.99, 21))).Points
    let targets = (inside (Points.halton 3 2400)).Subset [ 0..1142 ]

    let struct (values, _) =
        ImplicitInterpolation.Evaluate(data, Points.map f data, targets, Polyharmonic 7, neighbors = 55)

    Errors.largest (Points.map f targets) values

/// A synthetic picture of rings on a slope, enlarged from 256 to 512 pixels a side.
let image () : float =
    let shade (p: Point) = 0.3 * p.X + 0.35 + 0.3 * cos (120.0 * square (fromMiddle p))

    let small = (unitGrid 2 256).Points
    let large = unitGrid 2 512

    let struct (values, _) =
        ImplicitInterpolation.Evaluate(small, Points.map shade small, large.Points, Cubic(), degree = 2, useData = true)

    Paper.show "014-image" [ Plot.heatMap large values |> Plot.title "256 x 256, enlarged to 512 x 512" ]
    Errors.rms (Points.map shade large.Points) values

Paper.conclude
    [ Report.below
          "Franke, 100^2 to 9,000, degree 3"
          (Some 6.00e-8)
          (1.5 * 9.6e-8)
          (fst (plane franke 100 9000 3 false))
      Report.near "condition, 50^2 to 2,000, degree 6" 2.89e3 0.02 (snd (plane franke 50 2000 6 false))

      if Paper.full then
          Report.below
              "Franke, 100^2 to 9,000, algorithm 2"
              (Some 4.02e-8)
              (1.5 * 1.2e-7)
              (fst (plane franke 100 9000 3 true))

          Report.below
              "Franke, 150^2 to 20,000, degree 3"
              (Some 8.34e-9)
              (1.5 * 1.5e-8)
              (fst (plane franke 150 20000 3 false))

          Report.below "Franke, 100^2 to 9,000, degree 6" None (1.5 * 5.3e-9) (fst (plane franke 100 9000 6 false))

          Report.below
              "cone, 150^2 to the first 15,000, degree 6"
              None
              (1.5 * 9.5e-6)
              (fst (plane cone 150 15000 6 false))

          Report.near "cone, 150^2 to 30,000 in two subsets" 2.7e-5 0.1 (fst (plane cone 150 30000 6 false))
          Report.below "ball, largest error" None 6e-5 (ball ())
          Report.below "image, rms error (one grey level)" None (1.0 / 255.0) (image ()) ]
