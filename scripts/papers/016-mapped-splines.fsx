// Splines on a map that absorbs a singularity
// Jeong, Oh, Kang and Kim, "Mapping Techniques for Isogeometric Analysis of Elliptic Boundary Value Problems Containing
// Singularities", 2012. Errors are relative, in percent. The paper's tables and its net for Motz's problem are lost, so the limits
// come from an independent NumPy program. The stronger singularities stand in for tests that are lost too.
#load "../build.fsx"
#load "../rbfgen.fsx"
#load "../cases/motz.fsx"

open System
open RbfGen
open RbfGen.Notation

let disc = Domain.Sector(360.0).Fill 0.2
let energy (u: Solution) : float = u.Integrate(Op.Product(dx, dx) + Op.Product(dy, dy)) / 2.0

/// Solves for u = R(r) times a sum of cos(b t - phase). R comes with its first two derivatives.
let crack (radial: float -> float * float * float) (waves: (float * float) list) (power: float) (degree: int) (options: SplineOptions) =
    let sum (term: float -> float * float * float -> float -> float -> float) (p: Point) : float =
        let r = Double.Hypot(p.X, p.Y)
        if r = 0.0 then 0.0 else waves |> List.sumBy (fun (b, phase) -> term r (radial r) b (b * p.Angle() - phase))

    let exact, outward, round =
        sum (fun _ (f, _, _) _ a -> f * cos a), sum (fun r (_, f', _) _ a -> f' * cos a / r), sum (fun r (f, _, _) b a -> -f * b * sin a / r / r)

    let source = sum (fun r (f, f', f'') b a -> (f'' + f' / r - b * b * f / r / r) * cos a)

    let u =
        Problem(disc).Interior(lap, source).Boundary(disc.Names, value, exact).Solve(Method.Splines(degree, Nurbs.Sector(360.0, power), options))

    let norms = u.Norms(exact, fun p -> [| p.X * outward p - p.Y * round p; p.Y * outward p + p.X * round p |])
    u, 100.0 * norms.Largest, 100.0 * norms.L2, 100.0 * norms.Energy.Value

let sines = [ 0.5, Math.PI / 2.0; 1.5, Math.PI / 2.0 ]
let fading (e: float) (r: float) = r ** e * (1.0 - r), r ** (e - 1.0) * (e - (e + 1.0) * r), e * r ** (e - 2.0) * (e - 1.0 - (e + 1.0) * r)
let growing (r: float) = sqrt r * (1.0 + exp r), (0.5 + (0.5 + r) * exp r) / sqrt r, (-0.25 + (r * r + r - 0.25) * exp r) / r ** 1.5
let caseA (degree: int) (splits: int) = crack (fading 0.5) sines 2.0 degree (SplineOptions(RadialDegree = 3, Splits = [| splits; 1 |]))

/// Two rows on the tip, a half circle, the mean of that and the sides, and the sides.
let motzNet: Nurbs =
    let arc =
        [ for i in 0..8 -> let r, t = (if i % 2 = 0 then 0.5 else 0.5 / cos (Math.PI / 8.0)), Math.PI * (1.0 - float i / 8.0) in r * cos t, r * sin t ]

    let sides = [ -1.0, 0.0; -1.0, 0.5; -1.0, 1.0; -0.5, 1.0; 0.0, 1.0; 0.5, 1.0; 1.0, 1.0; 1.0, 0.5; 1.0, 0.0 ]
    let points = List.replicate 18 (0.0, 0.0) @ arc @ List.map2 (fun (x, y) (x', y') -> (x + x') / 2.0, (y + y') / 2.0) arc sides @ sides
    let weights = Array.init 45 (fun i -> if i < 27 && i % 9 % 2 = 1 then cos (Math.PI / 8.0) else 1.0)
    Nurbs([ BSpline(2).Inserted(0.25, 0.25, 0.5, 0.5, 0.75, 0.75); BSpline(2).Inserted(0.5, 0.5) ], Points.ofPairs points, weights)

Paper.conclude
    [ let u, _, l2, slope = caseA 8 1
      Report.between "crack, degree 8: unknowns" None (62.0, 62.0) (float u.Report.Unknowns)
      Report.between "crack, degree 8: L2" None (0.98 * 5.69e-4, 1.02 * 5.69e-4) l2
      Report.between "crack, degree 8: energy" None (0.98 * 5.93e-3, 1.02 * 5.93e-3) slope

      if Paper.full then
          let u, _, l2, _ = caseA 12 1
          Report.below "crack, degree 12: L2" None 2e-6 l2
          Report.below "crack, degree 12: distance of the energy from 2 pi / 3" None 1e-10 (abs (energy u - Math.Tau / 3.0))

          for p in [ 2; 3 ] do
              let (_, _, l2, slope), (_, _, l2', slope') = caseA p 8, caseA p 16
              Report.between $"crack, degree {p}, 32 to 64 spans: order in L2" (Some(float p + 1.0)) (float p + 0.9, float p + 1.1) (Math.Log2(l2 / l2'))
              Report.between $"crack, degree {p}, 32 to 64 spans: order in energy" (Some(float p)) (float p - 0.1, float p + 0.1) (Math.Log2(slope / slope'))

          let _, largest, l2, _ = crack growing (sines @ [ 0.5, 0.0; 1.5, 0.0 ]) 2.0 12 (SplineOptions(RadialDegree = 12))
          Report.below "crack with data, degree 12: L2" None 5e-6 l2
          Report.below "crack with data, degree 12: largest" None 2e-5 largest

          let u = (Motz.problem (Motz.domain.Fill 0.1)).Solve(Method.Splines(8, motzNet))
          Report.below "Motz, degree 8: L2" None 1e-5 (100.0 * u.Norms(Motz.exact).L2)
          Report.below "Motz, degree 8: largest" None 3e-5 (100.0 * u.Norms(Motz.exact).Largest)
          Report.below "Motz, degree 8: distance of the energy from 85079.27163" None 1e-4 (abs (energy u - 85079.27163))

          for q in [ 4.0; 10.0 ] do
              let error (power: float) = let _, _, l2, _ = crack (fading (1.0 / q)) sines power 8 (SplineOptions(RadialDegree = int q + 1)) in l2
              Report.below $"r^(1/{q}), map of power {q}: L2" None 1e-3 (error q)
              Report.above $"r^(1/{q}), map of power 2: L2" None 0.5 (error 2.0) ]
