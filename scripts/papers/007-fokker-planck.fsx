// The Fokker-Planck equation by the theta method
// Askari and Adibi, "Meshless method for the numerical solution of the Fokker-Planck equation", 2015. Errors are the
// largest at the nodes. Its four solutions are linear in x, to which c = 1e-12 pins the fit, so their tiny errors say
// nothing of the method. The Ornstein-Uhlenbeck cases are added for that reason. Coefficients are not lagged, and
// Newton's method solves the nonlinear case.
#load "../build.fsx"
#load "../rbfgen.fsx"

open System
open RbfGen
open RbfGen.Notation

let run (nodes: NodeSet) (c: float) (op: Op) (exact: ExactSolution) (step: float) (times: float list) : TimeSeries =
    Problem(nodes)
        .Interior(dt - op, 0.0)
        .Boundary(nodes.Names, value)
        .Manufactured(exact)
        .Initial(exact)
        .Evolve(Method.Kansa(Multiquadric(1.0 / c), -1), times, Stepper.Theta step)

let x = by _.X

/// -(A u)_x + (B u)_xx written out, or the backward operator; the solution; the published errors at t = 1 and 10.
let cases =
    [ "A = -1, B = 1", dx + lap, <@ fun (p: Point) -> p.X + p.Time @>, [ 1.900e-12; 1.090e-11 ]
      "A = x, B = x^2 / 2", x * dx + 0.5 * x * x * lap, <@ fun p -> p.X * exp p.Time @>, [ 4.0e-10; 5.0e-6 ]
      if Paper.full then
          "backward",
          (x + value) * dx + by (fun p -> p.X * p.X * exp p.Time) * lap,
          <@ fun p -> (p.X + 1.0) * exp p.Time @>,
          [ 4.4e-10; 5.0e-6 ]

          "A = 7u / 2, B = x u",
          Operator.nonlinear <@ fun u p -> 2.0 * p.X * (u.D 1 * u.D 1 + u.Value * u.D 2) - 3.0 * u.Value * u.D 1 @>,
          <@ fun p -> p.X / (p.Time + 1.0) @>,
          [ 4.5e-13; 5.0e-12 ] ]

/// The density of dX = -X dt + dW along one axis, from the mean 1 and the variance 1/4.
[<ReflectedDefinition>]
let density (x: float) (t: float) : float =
    let variance = 0.5 - exp (-2.0 * t) / 4.0
    exp (-pown (x - exp -t) 2 / (2.0 * variance)) / sqrt (2.0 * Math.PI * variance)

let line = NodeSet.From(Points.grid [ (-4.0, 4.0, 41) ])
let drift = x * dx + value + 0.5 * lap

/// The same process on a clock that runs at the rate 1 + t. The order comes from three steps, each half the last.
let orderInTime () : float =
    let exact = Exact.solution <@ fun p -> density p.X (p.Time + p.Time * p.Time / 2.0) @>
    let at step = (run line 0.6 (by (fun p -> 1.0 + p.Time) * drift) exact step [ 1.0 ]).Final.AtNodes()
    Math.Log2(Errors.largest (at 0.04) (at 0.02) / Errors.largest (at 0.02) (at 0.01))

let plane () : float =
    let exact = Exact.solution <@ fun p -> density p.X p.Time * density p.Y p.Time @>
    let nodes = NodeSet.From(Points.grid [ -3.0, 4.0, 29; -3.0, 4.0, 29 ])

    let u = (run nodes 0.75 (drift + by _.Y * dy + value) exact 0.02 [ 1.0 ]).Final
    u.LargestError exact / Array.max (exact.Evaluate(nodes.Points, time = 1.0))

Paper.conclude
    [ for name, op, formula, errors in cases do
          let exact = Exact.solution formula
          let nodes = NodeSet.From(Points.grid [ (0.0, 1.0, 11) ])
          let afterStart = Seq.tail (run nodes 1e-12 op exact 0.01 [ 1.0; 10.0 ])

          for u, published in Seq.zip afterStart errors do
              Report.below $"{name}, t = {u.Time}" (Some published) (1.1 * published) (u.LargestError exact)

      if Paper.full then
          let exact = Exact.solution <@ fun p -> density p.X p.Time @>

          Report.below
              "Ornstein-Uhlenbeck, dt = 0.02"
              None
              3e-5
              ((run line 0.6 drift exact 0.02 [ 1.0 ]).Final.LargestError exact)

          Report.between "order in time, with coefficients that depend on t" None (1.9, 2.1) (orderInTime ())
          Report.below "Ornstein-Uhlenbeck in 2-D, as a share of the peak" None 1e-3 (plane ()) ]
