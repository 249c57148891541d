// Splines on a map that absorbs a singularity
// Jeong, Oh, Kang and Kim, "Mapping Techniques for Isogeometric Analysis of Elliptic Boundary Value Problems Containing
// Singularities", 2012. Errors are relative, in percent. The paper's tables and its net for Motz's problem are lost, so
// the limits come from an independent NumPy program. The stronger singularities stand in for tests that are lost too.
#load "../build.fsx"
#load "../rbfgen.fsx"
#load "../cases/motz.fsx"

open System
open RbfGen
open RbfGen.Notation

let disc = Domain.Sector(360.0).Fill 0.2
let energy (u: Solution) : float = u.Integrate(Op.Product(dx, dx) + Op.Product(dy, dy)) / 2.0

/// A function of the radius comes with its first two derivatives.
type Radial = { Value: float; Slope: float; Curvature: float }

/// A solution comes with its relative errors, in percent.
type Run = { Solution: Solution; Largest: float; L2: float; Energy: float }

/// Solves for u = R(r) times a sum of cos(b t - phase). Each wave is a pair of b and the phase.
let crack
    (radial: float -> Radial)
    (waves: (float * float) list)
    (power: float)
    (degree: int)
    (options: SplineOptions)
    : Run =
    /// Adds up a term of r, R, b and the angle b t - phase. All the terms are taken as 0 at the tip.
    let sum (term: float -> Radial -> float -> float -> float) (p: Point) : float =
        let r = Double.Hypot(p.X, p.Y)

        if r = 0.0 then
            0.0
        else
            waves |> List.sumBy (fun (b, phase) -> term r (radial r) b (b * p.Angle() - phase))

    let exact = sum (fun _ f _ angle -> f.Value * cos angle)
    let source = sum (fun r f b angle -> (f.Curvature + f.Slope / r - b * b * f.Value / r / r) * cos angle)

    // grad u = outward (x, y) + round (-y, x)
    let outward = sum (fun r f _ angle -> f.Slope * cos angle / r)
    let round = sum (fun r f b angle -> -f.Value * b * sin angle / r / r)
    let gradient (p: Point) = [| p.X * outward p - p.Y * round p; p.Y * outward p + p.X * round p |]

    let problem = Problem(disc).Interior(lap, source).Boundary(disc.Names, value, exact)
    let u = problem.Solve(Method.Splines(degree, Nurbs.Sector(360.0, power), options))
    let norms = u.Norms(exact, gradient)

    { Solution = u
      Largest = 100.0 * norms.Largest
      L2 = 100.0 * norms.L2
      Energy = 100.0 * norms.Energy.Value }

let sines = [ 0.5, Math.PI / 2.0; 1.5, Math.PI / 2.0 ]

/// R = r^e (1 - r)
let fading (e: float) (r: float) : Radial =
    { Value = r ** e * (1.0 - r)
      Slope = r ** (e - 1.0) * (e - (e + 1.0) * r)
      Curvature = e * r ** (e - 2.0) * (e - 1.0 - (e + 1.0) * r) }

/// R = sqrt(r) (1 + e^r)
let growing (r: float) : Radial =
    { Value = sqrt r * (1.0 + exp r)
      Slope = (0.5 + (0.5 + r) * exp r) / sqrt r
      Curvature = (-0.25 + (r * r + r - 0.25) * exp r) / r ** 1.5 }

let caseA (degree: int) (splits: int) =
    crack (fading 0.5) sines 2.0 degree (SplineOptions(RadialDegree = 3, Splits = [| splits; 1 |]))

/// Two rows on the tip, a half circle, the mean of that and the sides, and the sides.
let motzNet: Nurbs =
    let arc =
        [ for i in 0..8 ->
              // Every second point is where the tangents at its neighbours meet.
              let r = if i % 2 = 0 then 0.5 else 0.5 / cos (Math.PI / 8.0)
              let t = Math.PI * (1.0 - float i / 8.0)
              r * cos t, r * sin t ]

    let sides =
        [ -1.0, 0.0; -1.0, 0.5; -1.0, 1.0; -0.5, 1.0; 0.0, 1.0; 0.5, 1.0; 1.0, 1.0; 1.0, 0.5; 1.0, 0.0 ]

    let means = List.map2 (fun (x, y) (x', y') -> (x + x') / 2.0, (y + y') / 2.0) arc sides
    let points = List.replicate 18 (0.0, 0.0) @ arc @ means @ sides
    let weights = Array.init 45 (fun i -> if i < 27 && i % 9 % 2 = 1 then cos (Math.PI / 8.0) else 1.0)

    Nurbs(
        [ BSpline(2).Inserted(0.25, 0.25, 0.5, 0.5, 0.75, 0.75); BSpline(2).Inserted(0.5, 0.5) ],
        Points.ofPairs points,
        weights
    )

Paper.conclude
    [ let eighth = caseA 8 1
      Report.between "crack, degree 8: unknowns" None (62.0, 62.0) (float eighth.Solution.Report.Unknowns)
      Report.between "crack, degree 8: L2" None (0.98 * 5.69e-4, 1.02 * 5.69e-4) eighth.L2
      Report.between "crack, degree 8: energy" None (0.98 * 5.93e-3, 1.02 * 5.93e-3) eighth.Energy

      if Paper.full then
          let twelfth = caseA 12 1
          Report.below "crack, degree 12: L2" None 2e-6 twelfth.L2

          Report.below
              "crack, degree 12: distance of the energy from 2 pi / 3"
              None
              1e-10
              (abs (energy twelfth.Solution - Math.Tau / 3.0))

          for p in [ 2; 3 ] do
              let coarse = caseA p 8
              let fine = caseA p 16

              let order (norm: string) (expected: float) (gain: float) =
                  Report.between
                      $"crack, degree {p}, 32 to 64 spans: order in {norm}"
                      (Some expected)
                      (expected - 0.1, expected + 0.1)
                      (Math.Log2 gain)

              order "L2" (float p + 1.0) (coarse.L2 / fine.L2)
              order "energy" (float p) (coarse.Energy / fine.Energy)

          let withData = crack growing (sines @ [ 0.5, 0.0; 1.5, 0.0 ]) 2.0 12 (SplineOptions(RadialDegree = 12))
          Report.below "crack with data, degree 12: L2" None 5e-6 withData.L2
          Report.below "crack with data, degree 12: largest" None 2e-5 withData.Largest

          let u = (Motz.problem (Motz.domain.Fill 0.1)).Solve(Method.Splines(8, motzNet))
          Report.below "Motz, degree 8: L2" None 1e-5 (100.0 * u.Norms(Motz.exact).L2)
          Report.below "Motz, degree 8: largest" None 3e-5 (100.0 * u.Norms(Motz.exact).Largest)

          Report.below
              "Motz, degree 8: distance of the energy from 85079.27163"
              None
              1e-4
              (abs (energy u - 85079.27163))

          for q in [ 4.0; 10.0 ] do
              let error (power: float) =
                  (crack (fading (1.0 / q)) sines power 8 (SplineOptions(RadialDegree = int q + 1))).L2

              Report.below $"r^(1/{q}), map of power {q}: L2" None 1e-3 (error q)
              Report.above $"r^(1/{q}), map of power 2: L2" None 0.5 (error 2.0) ]
