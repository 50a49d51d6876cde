FROM python:3.13-slim
WORKDIR /src
COPY requirements.txt ./
RUN pip install --no-cache-dir --require-hashes -r requirements.txt
COPY pyproject.toml README.md ./
COPY tenants tenants
COPY webapp webapp
COPY workers workers
RUN pip install --no-cache-dir --no-deps . && useradd --create-home daugia
USER daugia
WORKDIR /home/daugia
EXPOSE 8000
CMD ["gunicorn", "--bind=0.0.0.0:8000", "--workers=2", "--threads=4", "--preload", "--no-control-socket", "webapp.app:create_app()"]
