using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>This class runs a user's <see cref="CustomFit"/> on each column.</summary>
internal sealed class CustomFitter(CustomFit custom) : Fitter
{
    public override FitMethod Method => FitMethod.Custom;

    public override double Bytes(FitProblem problem) => custom.Bytes(problem.Points.Count, problem.Points.Dimension);

    public override Fitted Fit(FitPlan plan, ProgressMonitor monitor)
    {
        FitProblem problem = plan.Problem;
        Memory.Require(
            Bytes(problem),
            $"The fit of {problem.Rows} points by {custom.Name}",
            "Use fewer points, or another method."
        );
        var model = new CustomModel(custom, plan, (data, _) => [.. custom.Fit(data, monitor.Cancellation)]);
        double[] errors = model.Evaluate(new(problem.Points, Op.Identity), monitor);
        TensorPrimitives.Subtract(errors, problem.Values, errors);
        double residual = errors
            .Chunk(problem.Rows)
            .Select((column, index) => Vectors.Largest(column) / problem.Range(index))
            .Max();
        return new(model, new(Method, custom.Name, residual, conditionEstimate: 1));
    }

    public override double[] LeaveOneOut(FitPlan plan, Func<GlobalSystem> factors, ProgressMonitor monitor) =>
        throw new InvalidRequestException(
            "A custom fit has no leave-one-out errors. Withhold some points and evaluate there instead."
        );

    public override Model ReadModel(ModelFile file, FitPlan plan)
    {
        string name = file.GetTexts("solver", 1)[0];
        if (name != custom.Name)
        {
            throw file.Error(
                $"it was fitted by '{Table.Excerpt(name)}', and not by '{custom.Name}'. "
                    + "Open it with the Load of that fit."
            );
        }

        return new CustomModel(custom, plan, (_, column) => file.GetFinite<double>($"column{column}.coefficients"));
    }

    private sealed class CustomModel : Model
    {
        private readonly CustomFit custom;
        private readonly FitData[] data;
        private readonly double[][] coefficients;

        public CustomModel(CustomFit custom, FitPlan plan, Func<FitData, int, double[]> coefficientsOf)
        {
            this.custom = custom;
            data = [.. Enumerable.Range(0, plan.Problem.Columns).Select(column => new FitData(plan, column))];
            coefficients = [.. data.Select(coefficientsOf)];
        }

        public override double[] Evaluate(Functionals targets, ProgressMonitor monitor) =>
            [.. data.SelectMany((_, column) => Evaluate(column, targets))];

        public override void Write(ModelFile file, string prefix)
        {
            file.RequireVersion(2);
            foreach ((int column, double[] own) in coefficients.Index())
            {
                file.Put($"{prefix}column{column}.coefficients", own);
            }
        }

        /// <summary>The user's code sees one derivative at a time, and the coefficients are applied here.</summary>
        private double[] Evaluate(int column, Functionals targets)
        {
            var sum = new double[targets.Count];
            foreach (OpTerm term in targets.Count > 0 ? targets.Op.Terms : [])
            {
                double[] values = custom.Evaluate(
                    data[column],
                    coefficients[column].AsReadOnly(),
                    targets.Points,
                    Op.Of(term.Derivative)
                );
                if (values.Length != targets.Count || Numbers.FirstNotFinite(values) >= 0)
                {
                    throw new InputException(
                        $"The fit by {custom.Name} must give a finite value at each of the {targets.Count} "
                            + "targets. Correct its Evaluate."
                    );
                }

                TensorPrimitives.MultiplyAdd<double>(values, targets.Coefficients(term), sum, sum);
            }

            return sum;
        }
    }
}
