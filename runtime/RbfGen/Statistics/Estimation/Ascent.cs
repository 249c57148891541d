using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>This is a model with its score.</summary>
internal sealed record Estimate(CovarianceModel Model, Score Score)
{
    /// <summary>Tells whether the likelihood was still rising when the steps ran out.</summary>
    public bool IsUnfinished { get; init; }
}

/// <summary>
/// This class maximises a likelihood by Newton's method on the average information, within a trust region.
/// </summary>
/// <param name="likelihood">The likelihood.</param>
/// <param name="parameters">What may change.</param>
/// <param name="scalesFreely">
/// Whether all variances may be scaled together. The best scale is then known at each step.
/// </param>
internal sealed class Ascent(Likelihood likelihood, Parameter[] parameters, bool scalesFreely)
{
    /// <summary>A gain in the log likelihood below this means nothing: it is a fifth of a standard error.</summary>
    private const double LeastGain = 0.02;

    /// <summary>
    /// No parameter moves further than the first in one step. A region below the second has found the top.
    /// </summary>
    private const double WidestStep = 2,
        NarrowestStep = 0.01;

    private const int MostSteps = 80;

    /// <summary>Returns a model at its best scale, with its score. Null where it is not definite.</summary>
    public Estimate? At(CovarianceModel model)
    {
        if (likelihood.At(model, parameters) is not { } score)
        {
            return null;
        }

        double factor = scalesFreely && score is { Misfit: > 0, Freedom: > 0 } ? score.Misfit / score.Freedom : 1;
        return new(model.Times(factor), score.Times(factor));
    }

    public Estimate? From(CovarianceModel start)
    {
        if (At(start) is not { } best)
        {
            return null;
        }

        double radius = WidestStep / 2;
        for (int steps = 0; steps < MostSteps; steps++)
        {
            (Vector<double> step, double promised) = Step(best, radius);
            if (!(promised > LeastGain) || radius < NarrowestStep)
            {
                return best;
            }

            Estimate? trial = Trial(best.Model, step);
            double gain = trial is null ? double.NegativeInfinity : trial.Score.Value - best.Score.Value;
            if (gain > 0)
            {
                best = trial!;
            }

            // The region follows how well the quadratic foretold the gain.
            radius =
                gain < promised / 4
                    ? step.InfinityNorm() / 3
                    : Math.Min(WidestStep, gain > promised / 2 ? 2 * radius : radius);
        }

        return best with
        {
            IsUnfinished = true,
        };
    }

    private Estimate? Trial(CovarianceModel model, Vector<double> step)
    {
        try
        {
            return At(
                parameters
                    .Index()
                    .Aggregate(model, (moved, each) =>
                        step[each.Index] == 0 ? moved : each.Item.Moved(moved, step[each.Index])
                    )
            );
        }
        catch (InputException)
        {
            // The kernel refuses these parameters, or is then too rough for the derivative data.
            return null;
        }
    }

    /// <summary>Returns the best step within a radius, and the gain that the quadratic promises for it.</summary>
    private (Vector<double> Step, double Gain) Step(Estimate estimate, double radius)
    {
        Vector<double> gradient = estimate.Score.Gradient;
        Matrix<double> information = estimate.Score.Information;
        foreach ((int k, Parameter parameter) in parameters.Index())
        {
            if (parameter is KernelParameter named && named.IsBlocked(estimate.Model.Terms[named.Term], gradient[k]))
            {
                gradient[k] = 0;
                information.ClearRow(k);
                information.ClearColumn(k);
            }
        }

        if (!(gradient.Count > 0 && gradient.InfinityNorm() > 0))
        {
            return (gradient, 0);
        }

        // A ridge, doubled until the step fits, holds back only what the data says little about.
        const double FirstRidge = 1e-6;
        var evd = (0.5 * (information + information.Transpose())).Evd(Symmetricity.Symmetric);
        Vector<double> curvatures = evd.D.Diagonal().PointwiseAbs();
        Vector<double> slopes = evd.EigenVectors.TransposeThisAndMultiply(gradient);
        for (double ridge = FirstRidge; ; ridge *= 2)
        {
            Vector<double> along = slopes.PointwiseDivide(curvatures + ridge);
            Vector<double> step = evd.EigenVectors * along;
            if (step.InfinityNorm() <= radius)
            {
                return (step, slopes * along - 0.5 * (curvatures * along.PointwisePower(2)));
            }
        }
    }
}
