namespace RbfGen;

/// <summary>The pseudospectral method is Kansa's with the values at the centres as unknowns.</summary>
internal sealed class PseudospectralMethod(GlobalSettings settings)
    : GlobalMethod("pseudospectral collocation", settings)
{
    protected override bool AllowsSums => false;

    protected override GlobalCollocation<T> Collocation<T>(
        Layout layout,
        GlobalTrials trials,
        CancellationToken cancellation
    ) => new Cardinal<T>(layout, trials, cancellation);

    private sealed class Cardinal<T>(Layout layout, GlobalTrials trials, CancellationToken cancellation)
        : GlobalCollocation<T>(layout, trials, cancellation)
        where T : unmanaged, ILanes<T>
    {
        private readonly CardinalBasis<T>?[] bases = new CardinalBasis<T>[trials.Fields.Length];

        public override Model Field(ReadOnlySpan<T> x, int field)
        {
            T[] all = x.ToArray();
            BasisOf(Trials[field]).ToWeights(all.AsSpan(Trials[field].Columns));
            return base.Field(all, field);
        }

        public override void Dispose()
        {
            base.Dispose();
            Array.ForEach(bases, basis => basis?.Dispose());
        }

        /// <summary>The cardinal functions hold the polynomial already, so its own unknowns are set to zero.</summary>
        protected override void FillSideConditions(int[] fields, Block<T> rows, int firstColumn)
        {
            for (int row = 0; row < rows.Rows; row++)
            {
                SetCoefficientToZero(fields, rows, row, firstColumn);
            }
        }

        /// <summary>Values need no scaling.</summary>
        protected override double[] ColumnScales() => [.. Enumerable.Repeat(1.0, Unknowns)];

        protected override void FillOperator(Trial trial, Functionals rows, Block<T> result) =>
            BasisOf(trial).Fill(rows, result);

        /// <summary>Fields with the same centres share their basis.</summary>
        private CardinalBasis<T> BasisOf(Trial trial)
        {
            int first = Array.FindIndex(Trials, other =>
                other.Groups[0].Points.Data.SequenceEqual(trial.Groups[0].Points.Data)
            );
            return bases[first] ??= new(Kernel, trial.Groups[0], Basis, trial.Scales[0], Cancellation);
        }
    }
}
